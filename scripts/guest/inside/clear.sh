# Takes away what a scenario left, also one that failed half way.
systemctl stop 'instrument*'
for pid in $(fuser /dev/snd/*); do kill -KILL "$pid"; done
for controller in /sys/kernel/config/usb_gadget/*/UDC; do echo >"$controller"; done
if grep -q USB-Audio /proc/asound/cards; then
  echo '{ "monitor": "device_del usb" }' >/dev/virtio-ports/requests
  for _ in $(seq 100); do grep -q USB-Audio /proc/asound/cards && sleep 0.1; done
fi
rmmod snd_hda_intel
rmmod snd_aloop
udevadm settle
