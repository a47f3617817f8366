"""How steps, results and reasons look. Only Markdown and LaTeX, so that stored outputs show anywhere."""
