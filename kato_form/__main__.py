from kato_form.cli import main

main(prog_name="kato-form")
