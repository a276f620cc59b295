"""What things are called: in both languages, and as users type them."""
