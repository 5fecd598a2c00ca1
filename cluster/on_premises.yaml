# Your own machines, for `ray up cluster/on_premises.yaml` in the checkout's root.
# Each needs SSH, rsync and the same Python, 3.11 or later. Ray trusts whoever reaches its
# ports, so keep the machines behind a firewall. Fill in each value in capitals first.
cluster_name: fairtt

provider:
  type: local
  head_ip: HEAD-ADDRESS
  worker_ips: [FIRST-WORKER-ADDRESS, SECOND-WORKER-ADDRESS]

auth:
  ssh_user: USER

file_mounts:
  ~/fairtt: .
rsync_exclude: ["**/.git", "**/.venv"]
rsync_filter: [.gitignore]

setup_commands:
  - python3 -m venv ~/fairtt-venv
  - ~/fairtt-venv/bin/pip install --quiet "$HOME/fairtt[cluster]"
  - grep -q fairtt-venv ~/.profile || echo 'export PATH=~/fairtt-venv/bin:$PATH' >> ~/.profile

head_start_ray_commands:
  - ray stop
  - >-
    ray start --head --port=6379 --dashboard-host=127.0.0.1
    --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ray start --address=$RAY_HEAD_IP:6379
