"""Speed and memory of whole processes. Run with ./sconsw bench, or ./sconsw bench jobs=pick for some."""
