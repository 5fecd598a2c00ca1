# An autoscaling AWS cluster with spot workers, for `ray up` in this folder. See docs/cluster.md.
# Fill in each value in capitals first.
cluster_name: fairtt
max_workers: 50
upscaling_speed: 2.0
idle_timeout_minutes: 2

provider:
  type: aws
  region: eu-central-1
  cache_stopped_nodes: false
  # Nodes are reached at their private addresses, so run `ray up` in the VPC or over a VPN.
  use_internal_ips: true

auth:
  ssh_user: ubuntu

# Each node names its security group. The one that Ray would make opens SSH to the world.
available_node_types:
  head:
    # The head runs the driver and no chains.
    resources: {CPU: 0}
    node_config:
      InstanceType: m7i.xlarge
      ImageId: &image UBUNTU-24.04-AMI-ID
      SubnetIds: &subnets [PRIVATE-SUBNET-ID]
      SecurityGroupIds: &groups [SECURITY-GROUP-ID]
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 40, VolumeType: gp3}
  worker:
    min_workers: 0
    max_workers: 50
    resources: {CPU: 16}
    node_config:
      InstanceType: c7a.4xlarge
      ImageId: *image
      SubnetIds: *subnets
      SecurityGroupIds: *groups
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}
head_node_type: head

file_mounts:
  ~/fairtt: .
  ~/.ray/auth_token: ~/.ray/auth_token  # Ray starts no node without it
rsync_exclude: ["**/.git", "**/.venv"]
rsync_filter: [.gitignore]

# These replace Ray's defaults, which install a nightly Ray and open the dashboard to all.
setup_commands:
  - sudo apt-get -o DPkg::Lock::Timeout=600 update -qq
  - sudo apt-get -o DPkg::Lock::Timeout=600 install -y -qq python3-venv
  - python3 -m venv ~/venv
  - ~/venv/bin/pip install --quiet -c ~/fairtt/cluster/constraints.txt "$HOME/fairtt[cluster]"
  - grep -q venv/bin ~/.profile || echo 'export PATH=~/venv/bin:$PATH' >> ~/.profile
head_setup_commands: []
worker_setup_commands: []

head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1
    --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
