format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 2
    chapters:
      - file: book/mcp/index
        sections:
          - file: book/mcp/neuron
          - file: book/mcp/pairs
          - file: book/mcp/distances
          - file: book/mcp/tuning
          - file: book/mcp/real-size
          - file: book/mcp/summary
          - file: book/mcp/exercises
      - file: book/dentate/index
        sections:
          - file: book/dentate/fields
          - file: book/dentate/unit
          - file: book/dentate/decoding
          - file: book/dentate/wiring
          - file: book/dentate/recordings
          - file: book/dentate/summary
          - file: book/dentate/exercises
  - caption: Reference
    chapters:
      - file: book/reference/claims
      - file: book/reference/library
      - file: book/reference/benchmarks
      - file: book/reference/contributing
      - file: book/reference/bibliography
