import { guardAnswers } from './answers.ts'

guardAnswers(40, false)
