# The Secret "meritcast" holds DATABASE_URL; docs/deployment.md shows how to make it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: meritcast
resources: [api.yaml, worker.yaml]

images:
  - name: meritcast
    newName: registry.example.com/meritcast
    newTag: dev

# The settings of every pod. A change here restarts them.
configMapGenerator:
  - name: meritcast
    literals:
      # "aemo" keeps the NEM's prices current.
      - MERITCAST_SYNC=
