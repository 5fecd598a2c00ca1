# Brings up cluster/on_premises.yaml over SSH on two nodes, and runs a sweep on its head.
# The nodes reach no package index, so each finds fairtt's dependencies already installed.
source "$(dirname "$0")/network.sh"
for key in host user; do ssh-keygen -q -t ed25519 -N "" -f "$work/$key"; done
mkdir /run/sshd "$work/home"
packages=$(python -c 'import site; print(site.getsitepackages()[0])')
base=$(python -c 'import sys; print(sys.base_prefix)')
for n in 1 2; do
  node $n
  home=$work/home$n
  "$base/bin/python3" -m venv "$home/fairtt-venv"
  echo "PATH=$base/bin:\$PATH" >"$home/.bash_profile"
  touch "$home/.bashrc"
  echo "$packages" >"$(echo "$home"/fairtt-venv/lib/*/site-packages)/outer.pth"
  sed "1s|.*|#!/home/fairtt-venv/bin/python|" "$(command -v ray)" >"$home/fairtt-venv/bin/ray"
  chmod +x "$home/fairtt-venv/bin/ray"
  sed "/^root:/s|:/root:|:/home:|" /etc/passwd >"$work/passwd"
  on $n sh -ec "mount --bind $home /home; mount --bind $work/passwd /etc/passwd"
  on $n /usr/sbin/sshd -f /dev/null -h "$work/host" -o "AuthorizedKeysFile $work/user.pub" \
    -o "StrictModes no" -o "UsePAM yes" -o "PidFile none" \
    -o "SetEnv PIP_NO_INDEX=1 PIP_NO_BUILD_ISOLATION=0 FAIRTT_CACHE=$FAIRTT_CACHE"
done
sed -e "s/HEAD-ADDRESS/10.77.0.1/; s/\[FIRST.*\]/[10.77.0.2]/; s/: USER/: root/" \
  -e "s|PRIVATE-KEY-FILE|$work/user|" "$root/cluster/on_premises.yaml" >"$work/cluster.yaml"
cd "$root"
export HOME=$work/home RAY_TMPDIR=$work
ray get-auth-token --generate >/dev/null
ray up --yes --no-config-cache --disable-usage-stats "$work/cluster.yaml"
ray exec "$work/cluster.yaml" "until ~/fairtt-venv/bin/ray status | grep -q '/$((2 * $(nproc))).0 CPU'; do sleep 2; done
  ~/fairtt-venv/bin/fairtt-dist sweep example --address auto --seeds 24 --seconds 2 --out $work/results"
ray down --yes "$work/cluster.yaml"
