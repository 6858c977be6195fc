# Collects each fleet's events into windows.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: antfleet-aggregator
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: aggregator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: aggregator }
    spec:
      automountServiceAccountToken: false
      # Kubernetes' own ANTFLEET_* variables could be taken for settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - { name: cache, emptyDir: {} }
      containers:
        - name: aggregator
          image: antfleet:0.2.0
          args: [run, aggregator]
          envFrom:
            - configMapRef: { name: antfleet }
            - secretRef: { name: antfleet }
          ports:
            - { name: metrics, containerPort: 9102 }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 3
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 250m, memory: 256Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: cache, mountPath: /var/cache/antfleet }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
