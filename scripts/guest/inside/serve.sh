# Runs each scenario that the host names, on a machine with no sound card, and marks its end with its exit code.
udevadm settle
exec 3<>/dev/virtio-ports/orders
echo '@@ ready'
while read -r scenario <&3; do
  timeout -s KILL 180 node "/guest/scenarios/$scenario.js" 3<&-
  code=$?
  sh /guest/inside/clear.sh >/dev/null 2>&1 3<&-
  echo "@@ $code"
done
