apiVersion: v1
kind: ServiceAccount
metadata:
  name: products
---
# Enough to find members. Zone-aware backups would also need a ClusterRole that reads nodes.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: products-discovery
rules:
  - apiGroups: ['']
    resources: [endpoints, pods, services]
    verbs: [get, list]
  - apiGroups: [discovery.k8s.io]
    resources: [endpointslices]
    verbs: [get, list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: products-discovery
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: products-discovery }
subjects:
  - { kind: ServiceAccount, name: products }
