"""Tables, figures and the report. One description of a table is rendered to CSV, HTML and LaTeX."""
