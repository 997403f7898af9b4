repo:
  namespace: catune
