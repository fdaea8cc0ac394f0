version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - misspell
    - revive
    - unconvert
    - unparam
  exclusions:
    rules:
      # A registration has a result only so that `var _ = register(...)` can call it.
      - linters: [unparam]
        text: '^register\w* - result 0 .* is never used'
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
