format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 2
    chapters:
      - file: book/schaffer/index
        sections:
          - file: book/schaffer/model
          - file: book/schaffer/warm-up
          - file: book/schaffer/replicas
          - file: book/schaffer/saddles
          - file: book/schaffer/results
          - file: book/schaffer/summary
          - file: book/schaffer/exercises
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
