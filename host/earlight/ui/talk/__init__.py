"""The screens of the word board and the speller."""
