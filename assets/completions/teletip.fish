# Completions for teletip, which is asked at each Tab. Nothing here evaluates its answers.
function __teletip_complete
    set -l words (commandline --current-process --tokenize --cut-at-cursor)
    set -l token (commandline --current-token --cut-at-cursor)
    set -l typed (string unescape -- "$token")
    set -l program (string replace --regex '^~' $HOME -- $words[1])
    string match --quiet '*/*' -- $program; and test -x $program; or set program teletip
    set -l answer (command $program completions fish -- $words "$typed" 2> /dev/null)

    switch "$answer[1]"
        case files
            # fish offers files for a command that has no name.
            complete --do-complete "'' $token"
        case folders
            complete --do-complete "'' $token" | string match '*/'
        case programs
            complete --do-complete "$token"
        case words
            string join -- \n $answer[2..]
    end
end
complete --command teletip --no-files --arguments '(__teletip_complete)'
