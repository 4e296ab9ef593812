"""What a person is likely to spell next. No I/O beyond the word lists."""
