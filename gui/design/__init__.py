"""The Design tab.

tab                            joins the parts, and finds the answer
form, lock                     the inputs, and the bar that guards a study's design
answer_card                    the answer at a glance
detail_pages, pictures_page    the pages under it
"""
