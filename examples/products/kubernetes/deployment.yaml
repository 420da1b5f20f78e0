apiVersion: apps/v1
kind: Deployment
metadata:
  name: products
spec:
  replicas: 3
  # One backup covers one member at a time.
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: { app: products }
  template:
    metadata:
      labels: { app: products }
    spec:
      serviceAccountName: products
      # A member has up to 60 s to hand its data over.
      terminationGracePeriodSeconds: 90
      containers:
        - name: products
          image: products
          imagePullPolicy: IfNotPresent
          env:
            - { name: HAZELCAST_CONFIG, value: /config/hazelcast.yaml }
          ports:
            - { name: http, containerPort: 8080 }
            - { name: hazelcast, containerPort: 5701 }
          # The service listens only once its member has joined.
          startupProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 2
            failureThreshold: 90
          readinessProbe:
            httpGet: { path: /health, port: http }
          livenessProbe:
            httpGet: { path: /health, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 1Gi }
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
          volumeMounts:
            - { name: config, mountPath: /config, readOnly: true }
      volumes:
        - name: config
          configMap: { name: products-config }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: products
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: products }
