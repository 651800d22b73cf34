# ./sconsw [main | test | docs | book | figures | reference | bench | install | uninstall]
# With no target it runs the main job. docs/contributing.md says what each does.
SConscript("SConscript")
