"""The built-in methods and file formats: a folder for each family, a file for each method."""
