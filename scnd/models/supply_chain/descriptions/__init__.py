"""What each method says about itself. These modules load no method's code."""
