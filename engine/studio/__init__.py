"""Design a subsolution: its families, a checker, its pictures as arrays, and tuning."""
