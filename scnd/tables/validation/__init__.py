"""The third stage: from typed frames to a `Dataset` whose tables agree with each other."""
