format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 2
    chapters:
      - file: book/connectivity/index
        sections:
          - file: book/connectivity/schaffer
          - file: book/connectivity/slice
          - file: book/connectivity/local-circuits
          - file: book/connectivity/inhibition
          - file: book/connectivity/every-synapse
          - file: book/connectivity/summary
          - file: book/connectivity/exercises
      - file: book/mcp/index
        sections:
          - file: book/mcp/neuron
          - file: book/mcp/pairs
          - file: book/mcp/distances
          - file: book/mcp/tuning
          - file: book/mcp/real-size
          - file: book/mcp/summary
          - file: book/mcp/exercises
  - caption: Reference
    chapters:
      - file: book/reference/claims
      - file: book/reference/library
      - file: book/reference/benchmarks
      - file: book/reference/contributing
      - file: book/reference/bibliography
