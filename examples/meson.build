foreach name : ['open', 'video', 'audio', 'control']
  executable('example-' + name, name + '.c', dependencies: advstream_dep, build_by_default: false)
endforeach
