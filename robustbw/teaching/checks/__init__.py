"""How an exercise is described and an answer judged. The exercises are in `exercises`."""
