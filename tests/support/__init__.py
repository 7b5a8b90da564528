"""What the tests of several folders share. A helper of one folder stays in that folder."""
