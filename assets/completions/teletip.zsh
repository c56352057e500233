#compdef teletip
# Completions for teletip, which is asked at each Tab. Nothing here evaluates its answers.
_teletip() {
    local program=${${(Q)words[1]}/#\~/$HOME}
    [[ $program == */* && -x $program ]] || program=teletip
    local -a answer keys others
    answer=("${(@f)$(command $program completions zsh -- "${(@Q)words[1,CURRENT-1]}" "${(Q)PREFIX}" 2> /dev/null)}")

    case $answer[1] in
        files) compset -P 1 '--*='; _files ;;
        folders) compset -P 1 '--*='; _files -/ ;;
        programs) _alternative 'commands:program:_path_commands' 'files:file:_files' ;;
        words)
            # A key is followed by its value, and not by a space.
            shift answer
            keys=(${(M)answer:#[^:]#=:*})
            others=(${answer:|keys})
            _describe teletip others -- keys -S ''
            ;;
    esac
}

if [[ $funcstack[1] == _teletip ]]; then
    _teletip "$@"
else
    compdef _teletip teletip
fi
