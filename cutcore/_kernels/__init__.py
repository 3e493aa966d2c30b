"""The compiled inner loops. Each kernel takes and fills arrays, and is compiled when it is first needed."""
