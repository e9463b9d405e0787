name: GPU report
description: Tell us whether the CUDA engine is right on your GPU, and how fast. A failure is as useful as a success.
title: "GPU report: "
body:
  - type: textarea
    id: report
    attributes:
      label: Output of `spriss doctor --benchmark`
      description: >-
        It takes about a minute, and needs no file or network. Paste all of it, with any error. It names your
        processor, GPU and temporary folder, and holds none of your data.
      render: text
    validations:
      required: true
  - type: dropdown
    id: origin
    attributes:
      label: Where did this spriss come from?
      options: [Built on this machine, Built on another machine, A package, A container]
    validations:
      required: true
  - type: textarea
    id: machine
    attributes:
      label: Anything else about the machine
      description: Such as other jobs on the GPU, a display, MIG, WSL, or the type of a cloud instance.
