from tests.course.claims.exact import questions


def numbers(says, lesson):
    says("The # questions", questions())
