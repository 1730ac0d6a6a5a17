"""What every parser works with: layouts, checks and the records that it returns."""
