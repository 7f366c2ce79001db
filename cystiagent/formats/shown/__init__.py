"""What a spreadsheet program shows in a cell, where the library that reads workbooks does not say.

That library gives 0.41 for a cell that shows 41%, and an empty cell both for an error and for a
formula that was never calculated. Each format is searched for those cells alone.
"""
