# Installs Snakemake and an executor for clusters from PyPI into target/, unless they are there. `snakemake` is then its path.
snakemake=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")/target/snakemake/bin/snakemake
if ! "${snakemake%/*}/python" -c 'import snakemake_executor_plugin_cluster_generic' 2> /dev/null; then
  python3 -m venv "${snakemake%/bin/*}"
  "${snakemake%/*}/pip" install --quiet --disable-pip-version-check 'snakemake>=9,<10' snakemake-executor-plugin-cluster-generic
fi
