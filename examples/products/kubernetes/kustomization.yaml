# kubectl apply -k examples/products/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - network.yaml
  - rbac.yaml
configMapGenerator:
  - name: products-config
    files:
      - hazelcast.yaml
