# Bash completion for advstream and advctl, read from their own help texts.

_advstream_commands() {
    "$1" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z][a-z0-9-]*\) .*/\1/p'
}

_advstream() {
    local tool=$1 current=$2 previous=$3 commands command='' word words=''
    commands=$(_advstream_commands "$tool")
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -z $command && $'\n'$commands$'\n' == *$'\n'$word$'\n'* ]] && command=$word
    done

    if [[ $current == -* ]]; then
        words=$("$tool" ${command:+"$command"} --help 2>/dev/null |
            sed -n 's/^  \(-., \)\{0,1\}\(--[a-z0-9-]*\).*/\2/p')
    elif [[ $previous == --chip ]]; then
        words='adv7619 adv7612 adv7611 adv7802 adv7802-in'
    elif [[ $previous == --mode ]]; then
        words=$(advstream modes 2>/dev/null | sed -n 's/^\(0x..\|    \)  \([a-z0-9-]*\) .* word.*/\1 \2/p')
    elif [[ $previous == --timing ]]; then
        words=$(advstream modes 2>/dev/null | sed -n 's/^\([0-9a-z]*\) .* MHz .*/\1/p')
    elif [[ -z $command && $previous != --* ]]; then
        words=$commands
    fi
    # With no match, the shell offers file names.
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _advstream advstream advctl
