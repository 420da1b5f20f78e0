apiVersion: v1
kind: Service
metadata:
  name: products
spec:
  selector: { app: products }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: v1
kind: Service
metadata:
  name: products-hazelcast
spec:
  clusterIP: None
  # A pod becomes ready only after its member has found the others.
  publishNotReadyAddresses: true
  selector: { app: products }
  ports:
    - { name: hazelcast, port: 5701 }
---
# A Community cluster has no authentication, so only its own pods may reach the members.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: products
spec:
  podSelector:
    matchLabels: { app: products }
  ingress:
    - ports: [{ port: 8080 }]
    - ports: [{ port: 5701 }]
      from:
        - podSelector:
            matchLabels: { app: products }
