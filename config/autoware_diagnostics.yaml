# Units for Autoware's diagnostic graph. In autoware_launch/config/system/diagnostics, add to `files`
# in autoware-main.yaml:
#   - { path: $(find-pkg-share collprob_ros)/config/autoware_diagnostics.yaml }
# and to the list of /autoware/control in control.yaml:
#   - { type: link, link: /collprob }
#
# Autoware leaves autonomous mode at any level but OK, so warnings are turned into OK here.
# `node` is the node's full name, without the first slash.
units:
  - path: /collprob
    type: warn-to-ok
    item:
      type: and
      list:
        - { type: link, link: /collprob/brake }
        - { type: link, link: /collprob/input }

  # ERROR while the host must brake.
  - path: /collprob/brake
    type: diag
    node: collprob
    name: brake

  # ERROR while frames cannot be assessed. An invalid object is only WARN.
  - path: /collprob/input
    type: diag
    node: collprob
    name: input
