"""Reports: one offline HTML page for each command."""
