# Fetches from this machine's Debian mirrors without touching the system's own apt state.

debian_release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)

# private_apt FOLDER TYPE ARCHITECTURE ARGUMENT...: apt-get, as if nothing were installed.
# TYPE is deb or deb-src. Downloaded packages land in FOLDER/archives.
private_apt() {
    local folder=$1 type=$2 architecture=$3
    shift 3
    local options=(
        -qq -o Acquire::Retries=3 -o Acquire::Languages=none -o "APT::Sandbox::User=$(id -un)"
        -o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State::Lists=$folder/lists" -o "Dir::State::status=$folder/status"
        -o "Dir::State::extended_states=$folder/states" -o "Dir::Cache=$folder"
        -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
    )
    if [[ ! -f $folder/updated ]]; then
        mkdir -p "$folder"/{lists,archives}/partial
        : >"$folder/status"
        # Sources are shipped, so they take the security updates. Binaries serve the tests.
        local suites=$debian_release
        [[ $type == deb ]] || suites+='(-security)?'
        # shellcheck disable=SC2016
        apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' |
            sed -En "s/^[^ ]+ $suites main\$/$type &/p" | sort -u >"$folder/sources.list"
        [[ -s $folder/sources.list ]] || { echo "apt has no source for Debian's main" >&2 && return 1; }
        apt-get "${options[@]}" update
        touch "$folder/updated"
    fi
    apt-get "${options[@]}" "$@"
}
