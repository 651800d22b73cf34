# ./sconsw [main | test | book | bench | install | uninstall | reference]; with no target, the main job.
SConscript("SConscript")
