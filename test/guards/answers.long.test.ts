import { guardAnswers } from './answers.ts'

guardAnswers(200, true)
