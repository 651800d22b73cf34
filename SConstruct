# ./sconsw [main | test | book | bench]; with no target, the main job.
SConscript("SConscript")
