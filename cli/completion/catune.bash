# catune itself says what may come next.
_catune() {
  local line=${COMP_LINE:0:COMP_POINT}
  mapfile -t COMPREPLY < <("$1" complete "--line=$line" 2>/dev/null)
  # Bash begins a new word after = and :, and replaces only that.
  local word=${line##* }
  local typed=${word%"${word##*[=:]}"}
  COMPREPLY=("${COMPREPLY[@]#"$typed"}")
  [[ ${COMPREPLY[0]} != *= ]] || compopt -o nospace 2>/dev/null
}
complete -o default -F _catune catune
