# Your own machines, for `ray up cluster/on_premises.yaml` in the checkout's root.
# Each needs SSH, rsync and the same Python, 3.11 to 3.14. Ray's traffic is not
# encrypted, so keep the machines behind a firewall. Fill in each value in capitals first,
# and make the cluster's token with `ray get-auth-token --generate`.
cluster_name: fairtt

provider:
  type: local
  head_ip: HEAD-ADDRESS
  worker_ips: [FIRST-WORKER-ADDRESS, SECOND-WORKER-ADDRESS]

auth:
  ssh_user: USER
  # The head needs the key too, to reach the workers.
  ssh_private_key: PRIVATE-KEY-FILE

file_mounts:
  ~/fairtt: .
  ~/.ray/auth_token: ~/.ray/auth_token  # Ray starts no node without it
rsync_exclude: ["**/.git", "**/.venv"]
rsync_filter: [.gitignore]

# Commands go by their full paths, since a login shell may read no ~/.profile.
setup_commands:
  - python3 -m venv ~/fairtt-venv
  - ~/fairtt-venv/bin/pip install --quiet -c ~/fairtt/cluster/constraints.txt "$HOME/fairtt[cluster]"

head_start_ray_commands:
  - ~/fairtt-venv/bin/ray stop
  # Autoscaler v2 counts the head among these workers, and replaces none.
  - >-
    RAY_enable_autoscaler_v2=0 ~/fairtt-venv/bin/ray start --head --port=6379
    --dashboard-host=127.0.0.1 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ~/fairtt-venv/bin/ray stop
  - ~/fairtt-venv/bin/ray start --address=$RAY_HEAD_IP:6379
