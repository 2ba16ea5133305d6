#!/usr/bin/env bash
# Installs one system dependency with apt, dnf or Homebrew, unless it is there.
#
#   scripts/install.sh postgresql   the server, for the embedded cluster
#   scripts/install.sh gcc          for the race detector
#   scripts/install.sh shellcheck   for linting
#   scripts/install.sh flake8       for linting Python
#   scripts/install.sh curl         for the guides' tests
#   scripts/install.sh python3      the same
#   scripts/install.sh glpsol       GLPK, which checks exported LP files
#   scripts/install.sh wrk          load for benchmarks
#   scripts/install.sh promtool     which checks the alert rules
#   scripts/install.sh chromium     for the dashboard's tests
#   scripts/install.sh npm          for linting the dashboard
#   scripts/install.sh peers        R's quantreg and scikit-learn, for benchmarks
set -euo pipefail

# The version and the folders agree with internal/store/postgres/binaries.go.
oldest_major=13

fail() {
	echo "install.sh: $*" >&2
	exit 1
}

has() { command -v "$1" >/dev/null 2>&1; }

own_bin() { echo "$(dirname "$0")/../bin"; }

has_server() {
	local pattern='\(PostgreSQL\) ([0-9]+)' version
	[[ -x $1/postgres && -x $1/initdb ]] || return 1
	version=$("$1/postgres" --version 2>/dev/null) || return 1
	[[ $version =~ $pattern ]] && ((BASH_REMATCH[1] >= oldest_major))
}

has_postgresql() {
	local dir path_dirs
	if [[ -n ${MERITCAST_POSTGRES_BIN:-} ]]; then
		# No package would help, because meritcast looks nowhere else.
		has_server "$MERITCAST_POSTGRES_BIN" ||
			fail "MERITCAST_POSTGRES_BIN names no server of PostgreSQL $oldest_major or later; correct it or unset it"
		return
	fi
	IFS=: read -r -a path_dirs <<<"$PATH"
	for dir in "${path_dirs[@]}" \
		/usr/lib/postgresql/*/bin \
		/usr/pgsql-*/bin \
		/usr/bin \
		/usr/local/pgsql/bin \
		/opt/homebrew/opt/postgresql*/bin \
		/usr/local/opt/postgresql*/bin \
		/home/linuxbrew/.linuxbrew/opt/postgresql*/bin; do
		if [[ $dir == /* ]] && has_server "$dir"; then
			return 0
		fi
	done
	return 1
}

has_quantreg() {
	has Rscript && Rscript -e 'quit(status = !nzchar(system.file(package = "quantreg")))' >/dev/null 2>&1
}

# The interpreters agree with cmd/bench/python.go.
has_scikit_learn() {
	local python
	for python in python3 /usr/bin/python3; do
		if "$python" -c 'import sklearn' >/dev/null 2>&1; then
			return 0
		fi
	done
	return 1
}

# The names agree with internal/launch/browser.
has_chromium() {
	[[ -n ${MERITCAST_TEST_BROWSER:-} ]] || has chromium || has chromium-browser || has google-chrome
}

is_installed() {
	case $thing in
	postgresql) has_postgresql ;;
	promtool) has promtool || [[ -x $(own_bin)/promtool ]] ;;
	chromium) has_chromium ;;
	peers) has_quantreg && has_scikit_learn ;;
	*) has "$thing" ;;
	esac
}

is_root() { [[ $(id -u) == 0 ]]; }

as_root() {
	if is_root; then "$@"; else sudo "$@"; fi
}

# require_root exits with the command to run by hand, unless as_root will work.
require_root() {
	if is_root; then
		return
	elif ! has sudo; then
		fail "$thing is missing; as root, run: $*"
	elif sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; then
		return
	fi
	fail "$thing is missing; run: sudo $*"
}

# Debian would create a system cluster and leave it listening on port 5432.
# The setting against that lasts only for this installation.
forgo_system_cluster() {
	local folder=/etc/postgresql-common/createcluster.d
	cluster_setting=$folder/meritcast.conf
	trap 'as_root rm -f "$cluster_setting"' EXIT
	as_root mkdir -p "$folder"
	echo 'create_main_cluster = false' | as_root tee "$cluster_setting" >/dev/null
}

install_with_apt() {
	require_root apt-get install -y "$@"
	if [[ $thing == postgresql ]]; then
		forgo_system_cluster
	fi
	# One broken repository fails the update, though the others may have the package.
	as_root apt-get update || true
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

# Installing Debian's package would start a Prometheus server, so the one program
# is unpacked into bin. Newer releases have it in a package of its own.
unpack_promtool() {
	download=$(mktemp -d)
	trap 'rm -rf "$download"' EXIT
	pushd "$download" >/dev/null
	if ! { apt-get download promtool || apt-get download prometheus; } >/dev/null 2>&1; then
		require_root apt-get update
		as_root apt-get update || true
		apt-get download promtool 2>/dev/null || apt-get download prometheus
	fi
	dpkg-deb --extract ./*.deb .
	popd >/dev/null
	mkdir -p "$(own_bin)"
	mv "$download/usr/bin/promtool" "$(own_bin)"
}

install_with_dnf() {
	require_root dnf install -y "$@"
	as_root dnf install -y "$@"
}

install_with_brew() {
	if is_root; then
		fail "$thing is missing, and Homebrew refuses root; as an ordinary user, run: brew install $*"
	fi
	brew install "$@"
}

install_quantreg_from_cran() {
	Rscript -e 'library <- Sys.getenv("R_LIBS_USER"); dir.create(library, FALSE, TRUE)' \
		-e 'install.packages("quantreg", library, repos = "https://cloud.r-project.org")'
}

thing=${1:-}
case $#:$thing in
1:postgresql) apt=(postgresql) dnf=(postgresql-server) brew=(postgresql@17) ;;
1:gcc) apt=(gcc libc6-dev) dnf=(gcc) brew=(gcc) ;;
1:shellcheck) apt=(shellcheck) dnf=(ShellCheck) brew=(shellcheck) ;;
1:flake8) apt=(flake8) dnf=(python3-flake8) brew=(flake8) ;;
1:curl) apt=(curl) dnf=(curl) brew=(curl) ;;
1:python3) apt=(python3) dnf=(python3) brew=(python) ;;
1:glpsol) apt=(glpk-utils) dnf=(glpk-utils) brew=(glpk) ;;
1:wrk) apt=(wrk) dnf=(wrk) brew=(wrk) ;;
1:promtool) apt=(prometheus) dnf=(/usr/bin/promtool) brew=(prometheus) ;;
1:chromium) apt=(chromium) dnf=(chromium) brew=(chromium) ;;
1:npm) apt=(npm) dnf=(npm) brew=(node) ;;
1:peers) apt=(r-cran-quantreg python3-sklearn) dnf=(R-core-devel python3-scikit-learn) brew=(r) ;;
*)
	echo "usage: $0 postgresql|gcc|shellcheck|flake8|curl|python3|glpsol|promtool|wrk|chromium|npm|peers" >&2
	exit 2
	;;
esac

if is_installed; then
	exit 0
fi

if has apt-get && [[ $thing == promtool ]]; then
	unpack_promtool
elif has apt-get; then
	install_with_apt "${apt[@]}"
elif has dnf; then
	install_with_dnf "${dnf[@]}"
elif has brew; then
	install_with_brew "${brew[@]}"
else
	fail "$thing is missing, and there is no apt, dnf or Homebrew; install it with this system's package manager (Debian calls it ${apt[0]})"
fi

if [[ $thing == peers ]] && ! has_quantreg; then
	install_quantreg_from_cran
fi
if [[ $thing == peers ]] && ! has_scikit_learn; then
	fail "scikit-learn is missing; run: python3 -m venv ~/peers && . ~/peers/bin/activate && pip install scikit-learn"
fi
is_installed || fail "$thing is still missing or too old after the installation; install a current version by hand"
