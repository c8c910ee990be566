"""The decision models. They read no files and draw nothing."""
