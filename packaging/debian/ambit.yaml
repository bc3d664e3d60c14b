# Every key is in /usr/share/doc/ambit/configs/ambit.yaml. After a change:
#
#   systemctl reload ambit    # its log names any key that needs a restart

data: /var/lib/ambit

# Ambit listens on loopback until it is told otherwise.
#listen:
#  ldap: :389
#  ldaps: :636
#  http: :8389

# The user ambit must be able to read these.
#tls:
#  certificate_file: /etc/ambit/cert.pem
#  key_file: /etc/ambit/key.pem
