"""Order files, as people export and type them: CSV, xlsx and JSON Lines.

`file` is the way in. It may use `json` and `text_file`.
"""
