"""The course: copying it out for a student, and marking a class."""
