"""One queue with general times, after Kriman and Rubinstein."""
