# catune itself says what may come next.
complete --command catune --arguments '(catune complete --line=(commandline --current-process --cut-at-cursor) 2>/dev/null)'
