# A sweep on Kubernetes, with the KubeRay operator: kubectl apply -f cluster/rayjob.yaml
# It needs KubeRay 1.5.1 or later, for `authOptions`.
# Fill in each value in capitals first. The secret `fairtt-s3` holds the AWS_* variables.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: fairtt-sweep
spec:
  entrypoint: >-
    fairtt-dist sweep --spec sweeps/first.toml --address auto --wait 3600
    --out s3://YOUR-BUCKET/first
  shutdownAfterJobFinishes: true
  # A retry is the same command, so it runs only what is missing.
  backoffLimit: 3
  rayClusterSpec:
    rayVersion: "2.61.0"
    # Ray wants a token, and KubeRay makes one only if asked.
    authOptions: {mode: token}
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams: {num-cpus: "0"}
      template:
        spec:
          containers:
            - name: head
              image: &image YOUR-REGISTRY/fairtt:latest
              envFrom:
                - secretRef: {name: fairtt-s3}
              resources:
                requests: {cpu: "2", memory: 6Gi}
                limits: {cpu: "2", memory: 6Gi}
    workerGroupSpecs:
      - groupName: chains
        replicas: 0
        minReplicas: 0
        maxReplicas: 50
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources:
                  requests: {cpu: "8", memory: 8Gi}
                  limits: {cpu: "8", memory: 8Gi}
