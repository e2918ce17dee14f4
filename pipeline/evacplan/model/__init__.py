"""The core types, from a case to a plan and its trace. They read and write no files."""
