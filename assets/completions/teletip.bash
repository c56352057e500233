# Completions for teletip, which is asked at each Tab. It quotes its answers, and nothing here evaluates them.
_teletip() {
    local program=${1/#\~/$HOME} kind word
    [[ $program == */* && -x $program ]] || program=teletip
    COMPREPLY=()
    # After a redirection, bash offers files by itself.
    [[ $3 == *[\<\>] ]] && return

    {
        read -r kind
        while IFS= read -r word; do COMPREPLY+=("$word"); done
    } < <(command "$program" completions bash -- "${COMP_LINE:0:COMP_POINT}" "$2" 2> /dev/null)

    case $kind in
        folders) compopt +o default -o dirnames ;;
        programs)
            while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -c -- "$2")
            compopt -o filenames
            ;;
        words)
            compopt +o default
            [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace
            ;;
    esac 2> /dev/null # Bash 3 has no compopt.
    return 0
}
complete -o default -F _teletip teletip
